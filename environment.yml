# conda env create --file environment.yml && conda activate cmlnd
name: cmlnd
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.15
  - c-compiler  # pip builds pycddlib against conda's cddlib and GMP
  - cddlib
  - gmp
  - pip
  - pip:
      - pycddlib>=3.0
      - --constraint constraints.txt
      - --editable .
