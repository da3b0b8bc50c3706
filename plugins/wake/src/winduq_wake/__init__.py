"""Wind in a turbine's wake, by dynamic wake meandering."""
