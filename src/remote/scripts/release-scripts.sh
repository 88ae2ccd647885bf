# Run by the reaper when ggman has ended, also by SIGKILL. It lets the scripts that still wait for a reply go on.
#
# Set by ggman:
#   gg_folder  the private folder of the run

rm "$gg_folder/bell"
for pipe in "$gg_folder"/*.reply; do
  [ -p "$pipe" ] && echo next=fall-back 1<>"$pipe"
done
