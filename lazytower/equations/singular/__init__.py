"""Every solution of F(x, y) = 0 at a point where ∂F/∂y may vanish."""
