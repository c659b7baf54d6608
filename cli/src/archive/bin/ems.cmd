@echo off
rem Runs the ems command. EMS_JAVA_OPTS adds JVM options, such as -Xmx4g.
setlocal
set "EMS_JAVA=java"
if defined JAVA_HOME set "EMS_JAVA=%JAVA_HOME%\bin\java"
"%EMS_JAVA%" "@%~dp0jvm.options" %EMS_JAVA_OPTS% -cp "%~dp0..\lib\*" dev.ems.cli.Ems %*
exit /b %ERRORLEVEL%
