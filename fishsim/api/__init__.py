"""The functions of `import fishsim`. Each command of the same name calls one and prints its result."""
