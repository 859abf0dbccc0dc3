"""Tunes three settings with Optuna, and prints the best as TOML: tune_with_optuna.py TRIALS PROBLEM..."""

import statistics
import sys

import optuna

import cohaul


def main(trials: str, *problems: str) -> None:
    def costs(config: dict[str, float]) -> list[float]:
        return [cohaul.solve(problem, config=config, iterations=20_000, threads=1)["cost"] for problem in problems]

    baseline = costs({})

    def objective(trial: optuna.Trial) -> float:
        trial.suggest_float("accept.start_temperature", 0.3, 10, log=True)
        trial.suggest_float("ruin.mean_removed", 5, 25)
        trial.suggest_int("ruin.longest_string", 4, 25)
        return statistics.mean(cost / usual for cost, usual in zip(costs(trial.params), baseline, strict=True))

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    # A solve releases the interpreter lock, so trials on threads do run side by side.
    study.optimize(objective, n_trials=int(trials), n_jobs=-1)
    print(f"# {study.best_value:.4f} of the default's cost on these problems; test it on others with `cohaul bench`")
    for key, value in study.best_params.items():
        print(f"{key} = {value}")


if __name__ == "__main__":
    main(*sys.argv[1:])
