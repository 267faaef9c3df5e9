// Who may use a guarded route.
#pragma once

#include <string>

#include "service/http.h"

namespace entrain {

// Throws HttpError: 401 without the token, if there is one, and 403 for a request that another site's page made.
void require_trusted(const Request& request, const std::string& token);

}  // namespace entrain
