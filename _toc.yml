format: jb-book
root: book/welcome
parts:
  - chapters:
      - file: book/playground
      - file: book/overview
      - file: book/primer
      - file: book/notation
      - file: book/course
  - caption: Foundations
    numbered: 2
    chapters:
      - file: book/01_network
      - file: book/02_lmmse
      - file: book/03_channel
      - file: book/04_estimator
  - caption: Limits
    numbered: 2
    chapters:
      - file: book/05_bounds
      - file: book/06_crb
  - caption: Spending the power
    numbered: 2
    chapters:
      - file: book/07_tools
      - file: book/08_cluster
      - file: book/09_algorithm_1
      - file: book/10_training
      - file: book/11_equal_sensors
      - file: book/12_equal_heads
  - caption: Cost and behaviour
    numbered: 2
    chapters:
      - file: book/13_complexity
      - file: book/14_convergence
      - file: book/15_schemes
      - file: book/16_power
  - caption: Beyond
    numbered: 2
    chapters:
      - file: book/17_better
      - file: book/18_design
      - file: book/19_sharing
      - file: book/20_antennas
      - file: book/21_feedback
  - caption: Labs
    chapters:
      - file: book/labs/index
      - file: book/labs/lab1_lmmse
      - file: book/labs/lab2_pilots
      - file: book/labs/lab3_bounds
      - file: book/labs/lab4_allocation
      - file: book/labs/lab5_training
      - file: book/labs/lab6_contest
  - caption: Appendices
    chapters:
      - file: book/glossary
      - file: book/appendices/paper_map
      - file: book/appendices/departures
      - file: book/appendices/api
      - file: book/appendices/bibliography
