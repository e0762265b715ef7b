"""Whether terms are right: replay in balls, repair of single points, the test for zero."""
