@echo off
rem Runs the Maven release that .mvn\wrapper\maven.properties pins, fetching it on first use.
setlocal
for /f "usebackq tokens=1,2 delims==" %%a in ("%~dp0.mvn\wrapper\maven.properties") do set "PIN_%%a=%%b"
if not defined MAVEN_USER_HOME set "MAVEN_USER_HOME=%USERPROFILE%\.m2"
set "ARCHIVE=apache-maven-%PIN_version%-bin.tar.gz"
set "DISTS=%MAVEN_USER_HOME%\wrapper\dists"
set "PINNED=%DISTS%\apache-maven-%PIN_version%-%PIN_sha256:~0,12%"
if exist "%PINNED%\bin\mvn.cmd" goto run

set "WORK=%DISTS%\fetch.%RANDOM%"
mkdir "%WORK%" || exit /b 1
pushd "%WORK%"
call :install
popd
rmdir /s /q "%WORK%"
if not exist "%PINNED%\bin\mvn.cmd" exit /b 1

:run
call "%PINNED%\bin\mvn.cmd" %*
exit /b %ERRORLEVEL%

:install
if defined MVNW_REPOURL goto download
where mvn >nul 2>nul || goto neither
call mvn -B -q org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy "-Dartifact=org.apache.maven:apache-maven:%PIN_version%:tar.gz:bin" "-DoutputDirectory=."
goto unpack

:download
curl -fsSL -o "%ARCHIVE%" "%MVNW_REPOURL%/org/apache/maven/apache-maven/%PIN_version%/%ARCHIVE%"

:unpack
if not exist "%ARCHIVE%" (
	echo mvnw: could not fetch %ARCHIVE%. Check MVNW_REPOURL, or the installed Maven's settings. 1>&2
	exit /b 1
)
certutil -hashfile "%ARCHIVE%" SHA256 | findstr /i /c:"%PIN_sha256%" >nul
if errorlevel 1 (
	echo mvnw: %ARCHIVE% does not have the checksum in .mvn\wrapper\maven.properties, so it was not run. 1>&2
	exit /b 1
)
tar -xzf "%ARCHIVE%" && move "apache-maven-%PIN_version%" "%PINNED%" >nul
exit /b

:neither
echo mvnw: Maven %PIN_version% is not here yet, and there is nothing to fetch it with. 1>&2
echo mvnw: Put any Maven 3.6.3 or later on the PATH, or set MVNW_REPOURL to the base URL of a Maven repository. 1>&2
exit /b 1
