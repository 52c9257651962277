from tests.labs.mistakes import Slip

MISTAKES = [
    Slip("mean_mse", '"widely_linear"', '"linear"', "widely linear receiver"),
    Slip("mean_mse", "rng=seed", "rng=seed + 1", "rng=seed"),
    Slip("mean_mse", " / np.sqrt(trials)", "", "one draw"),
    Slip("mean_mse", "errors.mean()", "1 / np.mean(1 / errors)", "not its inverse"),
    Slip("least_level", "<= target", ">= target", "higher up"),
    Slip("least_level", "return high_db", "return low_db", "just misses"),
    Slip("least_level", "> 0.01", "> 1", "0.01 dB"),
    Slip("least_level", "(low_db + high_db) / 2", "low_db + 0.005", "Halve"),
    Slip("design", "total = 10 ** (level / 10)", "total = 10 ** (level / 10) / 2", "misses"),
    Slip("design", "total = 10 ** (level / 10)", "total = 10 ** (level / 10) * 4", "far more"),
    Slip("design", "total * shares, total *", "total * shares[:1], total *", "for each cluster"),
    Slip(
        "design",
        "    count = len(network)\n",
        '    count = len(hwsn.plan_training(network, 5, method="direct").pilot_power)\n',
        "your opponent",
    ),
]
