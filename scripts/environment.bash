# shellcheck shell=bash
# Puts the programs that scripts/packages installs before any other Python, Node.js or compiler on the PATH.
PATH=/usr/bin:/bin:$PATH
unset PYTHONHOME PYTHONPATH NODE_OPTIONS NODE_PATH
