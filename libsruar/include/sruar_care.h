/* ---- Verifying and repairing ---- */
