# From the checkout's root: conda env create -f environment.yml && conda activate ljnet
name: ljnet
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - c-compiler
  - pip
  - pip:
      - --editable .[slurm,test]
