"""What drives and records a method that repeats one step, such as Landweber, Kaczmarz or FISTA."""
