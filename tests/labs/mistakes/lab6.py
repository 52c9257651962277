from tests.labs.mistakes import Slip

MISTAKES = [
    Slip("mean_mse", '"widely_linear"', '"linear"', "widely linear receiver"),
    Slip("mean_mse", '"widely_linear"', '"real_part"'),
    Slip("mean_mse", "rng=seed", "rng=seed + 1"),
    Slip("mean_mse", "rng=seed", "rng=0"),
    Slip("mean_mse", " / np.sqrt(trials)", "", "one draw"),
    Slip("mean_mse", "np.sqrt(trials)", "trials", "square root"),
    Slip("mean_mse", "errors.std(", "errors.var("),
    Slip("mean_mse", "errors.mean()", "1 / np.mean(1 / errors)", "not its inverse"),
    Slip("mean_mse", "errors.mean()", "np.median(errors)"),
    Slip("mean_mse", "run.mse", "run.information"),
    Slip("mean_mse", "data_power, pilot, batch", "data_power - pilot.sum(), pilot, batch"),
    Slip("least_level", "<= target", ">= target", "wrong half"),
    Slip("least_level", "error_at(between)", "error_at(10 ** (between / 10))"),
    Slip("least_level", "error_at(between)", "between"),
    Slip("least_level", "return high_db", "return low_db", seen="just misses"),
    Slip("least_level", "return high_db", "return error_at(high_db)"),
    Slip("least_level", "return high_db", "return 10 ** (high_db / 10)"),
    Slip("least_level", "> 0.01", "> 1", "at most 0.01 dB"),
    Slip("least_level", "> 0.01", "< 0.01"),
    Slip("least_level", "(low_db + high_db) / 2", "low_db + 0.005", seen="not stopped"),
    Slip("least_level", "(low_db + high_db) / 2", "(high_db - low_db) / 2", seen="not stopped"),
    Slip(
        "design", "total = 10 ** (level / 10)", "total = 10 ** (level / 10) / 2", seen="too little"
    ),
    Slip("design", "total = 10 ** (level / 10)", "total = 10 ** (level / 10) * 4", seen="too much"),
    Slip(
        "design", "total * shares, total *", "total * shares[:1], total *", seen="for each cluster"
    ),
    Slip(
        "design",
        "    count = len(network)\n",
        '    return hwsn.plan_training(network, 5, method="direct").pilot_power, 1\n',
        seen="your opponent",
    ),
]
