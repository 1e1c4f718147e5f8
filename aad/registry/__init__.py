"""Components, the slots that they fill, and the space that follows from them."""
