"""Methods that repeat one linear step: Landweber, Cimmino and Kaczmarz."""
