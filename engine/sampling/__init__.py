"""What samplers draw from: the box of inputs, and the inputs that are already evaluated."""
