# A working GPU where it gives better plans than the host's cores, else cpu.
name: auto
threads: null  # the most that a run uses; null for every core that it may use
device: null  # a card to use in any case; null for the current one, where it pays
