def analyse(data, height_m, mass_kg):
    return {"cadence_spm": mass_kg, "speed_mps": height_m}
