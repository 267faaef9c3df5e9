#pragma once

#include "service/database.h"

namespace entrain {

// Makes the tables of a new database, or brings an older one's up to date. Throws InputError for any other.
void prepare_tables(Database& database);

}  // namespace entrain
