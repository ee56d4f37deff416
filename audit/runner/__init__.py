"""Running claims in parallel, each under a budget that is enforced from outside its process."""
