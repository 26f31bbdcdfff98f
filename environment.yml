# conda env create --file environment.yml && conda activate cmlnd
name: cmlnd
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12  # Binder reads only this form, and would take a range for 3.10
  - c-compiler  # pip builds pycddlib against conda's cddlib and GMP
  - cddlib
  - gmp
  - pip
  - pip:
      - pycddlib>=3.0
      - --constraint constraints.txt
      - --editable .
