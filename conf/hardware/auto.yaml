# A working GPU for work that gains from one, else cpu.
name: auto
threads: null  # the most that a run uses; null for every core that it may use
device: null  # a card to use in any case; null for the current one, where it pays
