import inpnet
from inpnet import plot
from inpnet.methods import METHODS


def test_convergence_follows_each_method_to_its_end(town):
    for method, line in zip(METHODS, plot.convergence(town).lines, strict=True):
        iterations, residuals = inpnet.solve(town, method).iterations, line.get_ydata()
        assert line.get_label() == f"{method} ({iterations})"
        assert len(residuals) == iterations
        assert residuals[0] > 10
        assert residuals[-1] < 0.01


def test_a_method_that_runs_out_of_trials_says_so(town):
    town.options.trials = 1
    town.pipes["roughness"] = 1e-300
    assert "not converged" in plot.convergence(town, "newton").lines[0].get_label()
