"""Learned controllers: training them, saving them and running them."""
