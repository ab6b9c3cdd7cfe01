-- A read-only connection could still write other files, with COPY or ATTACH.
set enable_external_access = false;
set lock_configuration = true;
