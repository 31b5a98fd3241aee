@echo off
rem Double-click this file to open railnoise in the browser, or drop a survey's folder on it.
rem It is installed on first use. This file is plain ASCII, since the console's code page varies.
setlocal
title railnoise
if not exist "%~dp0start.py" goto packed

set "PYTHON=py -3"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 && goto found
set "PYTHON=python"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 && goto found

echo railnoise needs Python 3.11 or later, and this computer does not have it.
echo Install it from https://www.python.org/downloads/ and double-click this file again.
echo.
echo railnoise a besoin de Python 3.11 ou plus, que cet ordinateur n'a pas.
echo Installez-le depuis https://www.python.org/downloads/ puis rouvrez ce fichier.
goto failed

:packed
echo The rest of railnoise is missing. Right-click the download, choose Extract All,
echo and start this file from the new folder.
echo.
echo Le reste de railnoise manque. Faites un clic droit sur le fichier ZIP, choisissez
echo Extraire tout, puis lancez ce fichier depuis le nouveau dossier.
goto failed

:found
%PYTHON% "%~dp0start.py" %* && exit /b 0

:failed
pause
exit /b 1
