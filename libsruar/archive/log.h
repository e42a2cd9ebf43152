/* The log: describing commits, and the sources that they record. */
#ifndef ARCHIVE_LOG_H
#define ARCHIVE_LOG_H

struct commit_report;

void commit_report_free(struct commit_report *report);

#endif
