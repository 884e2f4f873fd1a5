"""Ready-made cut loops: each relaxation together with its oracles and the links that it starts from."""
