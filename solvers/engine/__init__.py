"""What runs the methods: the stages from A and b to a run, as tasks that can be cached."""
