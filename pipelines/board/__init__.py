"""The gathering of what report.html shows, from a close that is being run or from a published one."""
