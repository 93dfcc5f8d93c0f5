"""Studies that vary a scenario: bifurcations, sensitivity, targets, interventions and ensembles."""
