@echo off
rem The same as ./run, for Windows. With no words, as after a double click, it starts the page.
setlocal

rem Without Python, Windows has a "python" that only opens its store. So each one is tried.
set "PYTHON=py -3"
%PYTHON% -c "import dataclasses" >nul 2>nul
if %errorlevel% equ 0 goto found
set "PYTHON=python"
%PYTHON% -c "import dataclasses" >nul 2>nul
if %errorlevel% equ 0 goto found
echo pyrmcpv needs Python 3.10 or later, and none was found.
echo Install it from https://www.python.org/downloads/ and then start run.cmd again.
pause
exit /b 1

:found
if "%~1"=="" goto page
%PYTHON% "%~dp0start.py" %*
exit /b %errorlevel%

:page
%PYTHON% "%~dp0start.py" app
if %errorlevel% equ 0 exit /b 0
if %errorlevel% equ 130 exit /b 0
rem The window stays open, so that the message can be read.
pause
exit /b 1
