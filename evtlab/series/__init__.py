"""From the user's data to values in time order, and from those to block maxima and clusters.

Start with `record`: every public function turns its argument into a `Record`, once. `dates` reads its index, in one of
the `calendars`; `cadence` finds its step, and `observation` how much time it covers. `codes` and `ties` look at its
values. `blocks` and `declustering` (along a `timeline`) derive new series, and `provenance` checks what those remember.
`reading` reads files, and `datasets` the course's own.
"""

from functools import partial

from ..support.loading import submodule

__getattr__ = partial(submodule, __name__)
