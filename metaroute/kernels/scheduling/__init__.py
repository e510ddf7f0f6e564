"""The scheduler: when a route's trips leave, where its breaks fall, and how it fares on other
days."""
