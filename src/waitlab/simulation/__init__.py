"""One event loop a model, under the model's module name, and the estimators they share."""
