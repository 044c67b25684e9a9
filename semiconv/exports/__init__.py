"""An experiment as files to take away: tables, a bundle and a script. Each says what the screen says."""
