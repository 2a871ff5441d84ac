"""One small reader for each kind of delivery. Each gives tables, or the roles of their columns."""
