"""A population's vital rates by age group, and what follows from them."""
