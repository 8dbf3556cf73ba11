@echo off
set "PATH=%~dp0;%PATH%"
title CHPED
cd /d "%USERPROFILE%"
echo Try: chped solve 7-unit
"%ComSpec%" /k
