"""Problems × methods: running, storing and reporting."""
