// The controls of a live explorer. Python draws each picture; one request is under way at a time.

const REST = 300; // milliseconds without a move, after which the sharp picture is fetched
const SWEEP = 8000; // milliseconds in which play crosses a slider

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

class Explorer {
  constructor(figure) {
    this.number = figure.dataset.slide;
    this.image = figure.querySelector("img");
    this.state = JSON.parse(figure.dataset.state);
    this.wanted = {};
    this.inputs = Object.fromEntries(this.state.controls.map(control => [control.name, this.makeInput(control)]));
    this.playButton = make("button", { title: "P", onclick: () => this.play(), hidden: !this.state.main }, "Play");
    this.problem = make("div", { className: "problem" });
    const reset = make("button", { title: "R", onclick: () => this.reset() }, "Reset");
    const save = make("button", { onclick: () => this.save() }, "Save picture");
    const rows = Object.values(this.inputs).map(input => input.parentElement);
    const buttons = make("div", { className: "buttons" }, this.playButton, reset, save);
    figure.append(this.problem, make("div", { className: "controls" }, ...rows, buttons));
    this.show(this.state);
  }

  makeInput({ name, label, kind, labels }) {
    const input = kind === "menu"
      ? make("select", {}, ...labels.map((text, i) => new Option(text, i)))
      : make("input", { type: kind === "slider" ? "range" : "checkbox", min: 0, max: labels.length - 1 });
    input.name = name;
    input.oninput = () => this.move(name, kind === "switch" ? Number(input.checked) : Number(input.value));
    make("label", { className: "tex2jax_ignore mathjax_ignore" }, label, input, kind === "slider" ? make("output") : "");
    return input;
  }

  show(state) {
    this.problem.textContent = state.problem ?? "";
    if (state.problem) return;
    this.state = state;
    if (state.picture) this.image.src = state.picture;
    for (const { name, kind, labels, place, disabled } of state.controls) {
      const input = this.inputs[name];
      input.disabled = disabled;
      if (kind === "slider") input.max = labels.length - 1;
      if (kind === "slider") input.nextSibling.value = labels[place];
      if (name in (this.wanted.places ?? {})) continue; // it has been moved on since
      if (kind === "switch") input.checked = Boolean(place);
      else input.value = place;
    }
  }

  move(name, place) {
    return this.ask({ places: { ...this.wanted.places, [name]: place }, sharp: false, hurried: !this.playing });
  }

  ask(request) {
    clearTimeout(this.resting);
    Object.assign(this.wanted, request);
    this.busy ??= this.send().finally(() => (this.busy = null));
    return this.busy;
  }

  async send() {
    let request;
    while (Object.keys(this.wanted).length) {
      request = this.wanted;
      this.wanted = {};
      try {
        const state = await (await fetch(this.number, { method: "POST", body: JSON.stringify(request) })).json();
        if (state.unfinished) this.wanted = { sharp: true, ...this.wanted }; // ask again, unless a move has come
        else this.show(state);
      } catch {
        this.show({ problem: "The explorer has stopped. Run evtlab lecture again." });
        return;
      }
    }
    if (!request.sharp && !this.problem.textContent) this.resting = setTimeout(() => this.sharpen(), REST);
  }

  sharpen() {
    if (!this.playing) return this.ask({ sharp: true });
  }

  step(by) {
    const input = this.inputs[this.state.main];
    if (!input) return;
    input.value = Number(input.value) + by;
    return this.move(input.name, Number(input.value));
  }

  async play() {
    const input = this.inputs[this.state.main];
    if (this.playing || !input) return this.stop();
    const run = (this.playing = {});
    this.playButton.textContent = "Pause";
    const pause = Math.min(Math.max(SWEEP / input.max, 100), 700);
    let by = input.value === input.max ? -input.max : 1;
    while (this.playing === run && !this.problem.textContent) {
      await Promise.all([this.step(by), new Promise(done => setTimeout(done, pause))]);
      if (input.value === input.max) break;
      by = 1;
    }
    if (this.playing === run) this.stop();
  }

  stop() {
    if (!this.playing) return;
    this.playing = null;
    this.playButton.textContent = "Play";
    this.sharpen();
  }

  reset() {
    this.stop();
    this.ask({ reset: true, places: {}, sharp: false });
  }

  async save() {
    await this.ask({ sharp: true });
    make("a", { href: this.image.src, download: `slide-${this.number}.png` }).click();
  }
}
