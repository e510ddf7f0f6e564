# A proven optimum for up to 20 customers; or at the time limit, a plan and a lower bound.
algorithm: exact
