/* ---- Inspecting the code ---- */
