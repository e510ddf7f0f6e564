"""One vehicle's timetable under given choices: its drives, services, breaks and charges."""
