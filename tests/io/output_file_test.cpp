#include "io/output_file.h"

#include <gtest/gtest.h>

#include "entrain/error.h"
#include "tests/support/fixtures.h"

namespace entrain::testing {
namespace {

namespace fs = std::filesystem;

TEST(OutputFile, LeavesTheOldFileUntilCommitted) {
  const Scratch scratch;
  const std::string path = scratch.write("out", "old");
  (OutputFile(path) << "abandoned").flush();
  EXPECT_EQ(scratch.file_count(), 1);

  OutputFile interrupted(path);
  (interrupted << "partial").flush();
  remove_unfinished_outputs();
  EXPECT_EQ(scratch.file_count(), 1);
  EXPECT_EQ(scratch.read("out"), "old");
}

TEST(OutputFile, KeepsALinkAndTheFilesMode) {
  const Scratch scratch;
  const fs::perms owner_only = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(scratch.write("out", "old"), owner_only);
  fs::create_symlink("out", scratch.path("link"));
  (OutputFile(scratch.path("link")) << "new").commit();
  EXPECT_EQ(scratch.read("out"), "new");
  EXPECT_TRUE(fs::is_symlink(scratch.path("link")));
  EXPECT_EQ(fs::status(scratch.path("out")).permissions(), owner_only);
}

TEST(OutputFile, TellsABadPlaceFromAFullOne) {
  const Scratch scratch;
  EXPECT_THROW(OutputFile(scratch.path("no/such/folder")), InputError);
  EXPECT_THROW(OutputFile(scratch.path(".")), InputError);
  EXPECT_THROW((OutputFile("/dev/full") << "text").commit(), ResourceError);
}

}  // namespace
}  // namespace entrain::testing
