"""Controls that know nothing of malaria."""
