# The conda route: conda env create -f environment.yml && conda activate evtlab && jupyter lab
name: evtlab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - emcee>=3.1.6
  - ipython>=7.34
  - ipywidgets>=7.7.1
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - nbconvert>=7.16.5
  - numpy>=2.0.2
  - pandas>=2.2.2
  - psutil>=5.9.5
  - python-calamine>=0.3
  - scipy>=1.15
  - tqdm>=4.66
  - nbval>=0.11
  - pip
  - pip:
      - -e .[test]
