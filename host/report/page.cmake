# zlib packs names tighter than ISA-L does, and browsers unpack its format by themselves.
find_library(ZLIB_LIBRARY z REQUIRED)
target_link_libraries(entrain PRIVATE ${ZLIB_LIBRARY})

set(report_scripts elements charts layout map levels method names table main)
list(TRANSFORM report_scripts REPLACE ".+" "report/page/\\0.js")
entrain_embed(entrain kReportMarkup report/page/report.html)
entrain_embed(entrain kReportStyle report/page/report.css)
entrain_embed(entrain kReportScript ${report_scripts})
