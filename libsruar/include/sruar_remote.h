/* ---- Coding tiles elsewhere ---- */
