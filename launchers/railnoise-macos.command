#!/bin/sh
# Double-click this file to open railnoise in the browser. It is installed on first use.

# The Finder gives a short PATH. Apple's own python3 is too old, so it is tried last.
PATH="$PATH:/opt/homebrew/bin:/usr/local/bin:/Library/Frameworks/Python.framework/Versions/Current/bin"
for python in python3.13 python3.12 python3.11 python3.14 python3; do
  if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
    exec "$python" "$(dirname "$0")/start.py" "$@"
  fi
done
echo "railnoise needs Python 3.11 or later, and this computer does not have it."
echo "Install it from https://www.python.org/downloads/ and double-click this file again."
echo
echo "railnoise a besoin de Python 3.11 ou plus récent, que cet ordinateur n'a pas."
echo "Installez-le depuis https://www.python.org/downloads/ puis rouvrez ce fichier."
exit 1
