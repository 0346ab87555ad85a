/*
 * The core's temporary files. The server removes them after an error, and holds them to
 * temp_file_limit.
 */
#include "postgres.h"

#include "commands/tablespace.h"
#include "miscadmin.h"
#include "storage/fd.h"
#include "utils/wait_event.h"

#include "core/base/host.h"

/* A cancel waits for one call. */
#define MOST_BYTES ((size_t) 1 << 20)

void *
host_file_create(void)
{
	File *file = palloc(sizeof(File));

	PrepareTempTablespaces();
	*file = OpenTemporaryFile(false);
	return file;
}

static void
transfer(File file, uint64 offset, char *bytes, size_t size, bool writing)
{
	for (size_t done = 0; done < size;)
	{
		int wanted = (int) Min(size - done, MOST_BYTES);
		off_t at = (off_t) (offset + done);
		ssize_t moved;

		CHECK_FOR_INTERRUPTS();
		errno = 0;
		moved = writing ? FileWrite(file, bytes + done, wanted, at, WAIT_EVENT_BUFFILE_WRITE)
		                : FileRead(file, bytes + done, wanted, at, WAIT_EVENT_BUFFILE_READ);
		if (moved <= 0)
			ereport(ERROR, (errcode_for_file_access(),
			                errmsg("could not %s temporary file \"%s\": %m",
			                       writing ? "write to" : "read from", FilePathName(file)),
			                errhint("Check the disk's free space, or set temp_tablespaces.")));
		done += moved;
	}
}

void
host_file_write(void *file, uint64_t offset, const void *bytes, size_t size)
{
	transfer(*(File *) file, offset, (char *) bytes, size, true);
}

void
host_file_read(void *file, uint64_t offset, void *bytes, size_t size)
{
	transfer(*(File *) file, offset, bytes, size, false);
}

void
host_file_close(void *file)
{
	FileClose(*(File *) file);
	pfree(file);
}
