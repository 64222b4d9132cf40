path: null  # or give the file as the first argument
