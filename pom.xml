<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
	<modelVersion>4.0.0</modelVersion>

	<parent>
		<groupId>org.springframework.boot</groupId>
		<artifactId>spring-boot-starter-parent</artifactId>
		<version>4.2.0</version>
		<relativePath/>
	</parent>

	<groupId>io.apachemod</groupId>
	<artifactId>apachemod-parent</artifactId>
	<version>0.1.0-SNAPSHOT</version>
	<packaging>pom</packaging>
	<description>Apache httpd's module architecture inside a Spring Boot application</description>

	<modules>
		<module>apachemod-autoconfigure</module>
		<module>apachemod-spring-boot-starter</module>
		<module>apachemod-spring-boot-starter-webmvc</module>
		<module>demo-app</module>
	</modules>

	<properties>
		<java.version>17</java.version>
		<brotli4j.version>1.24.0</brotli4j.version>
		<!-- The Windows libraries of 1.24.0 do not resolve; these export the same native methods -->
		<brotli4j-windows.version>1.23.0</brotli4j-windows.version>
		<!-- The last release that runs on Java 17 -->
		<error-prone.version>2.42.0</error-prone.version>
		<nullaway.version>0.14.4</nullaway.version>
		<excludedGroups>interop</excludedGroups>
		<!-- Only the demo is an application -->
		<spring-boot.run.skip>true</spring-boot.run.skip>
	</properties>

	<dependencyManagement>
		<dependencies>
			<dependency>
				<groupId>io.apachemod</groupId>
				<artifactId>apachemod-autoconfigure</artifactId>
				<version>${project.version}</version>
			</dependency>
			<dependency>
				<groupId>io.apachemod</groupId>
				<artifactId>apachemod-spring-boot-starter</artifactId>
				<version>${project.version}</version>
			</dependency>
			<dependency>
				<groupId>io.apachemod</groupId>
				<artifactId>apachemod-spring-boot-starter-webmvc</artifactId>
				<version>${project.version}</version>
			</dependency>
			<dependency>
				<groupId>com.aayushatharva.brotli4j</groupId>
				<artifactId>brotli4j</artifactId>
				<version>${brotli4j.version}</version>
			</dependency>
			<dependency>
				<groupId>com.fulcrumgenomics</groupId>
				<artifactId>jlibdeflate</artifactId>
				<version>0.1.0</version>
			</dependency>
			<dependency>
				<groupId>com.github.luben</groupId>
				<artifactId>zstd-jni</artifactId>
				<version>1.6.0-1</version>
			</dependency>
			<dependency>
				<groupId>com.jcraft</groupId>
				<artifactId>jzlib</artifactId>
				<version>1.1.3</version>
			</dependency>
			<dependency>
				<groupId>com.tngtech.archunit</groupId>
				<artifactId>archunit</artifactId>
				<version>1.5.1</version>
			</dependency>
			<dependency>
				<groupId>io.projectreactor.tools</groupId>
				<artifactId>blockhound</artifactId>
				<version>1.0.18.RELEASE</version>
			</dependency>
			<dependency>
				<groupId>net.jqwik</groupId>
				<artifactId>jqwik</artifactId>
				<version>1.9.3</version>
			</dependency>
		</dependencies>
	</dependencyManagement>

	<build>
		<plugins>
			<plugin>
				<groupId>io.spring.javaformat</groupId>
				<artifactId>spring-javaformat-maven-plugin</artifactId>
				<version>0.0.48</version>
			</plugin>
			<plugin>
				<artifactId>maven-surefire-plugin</artifactId>
				<configuration>
					<!-- BlockHound needs the first two -->
					<argLine>-XX:+AllowRedefinitionToAddDeleteMethods -Djdk.attach.allowAttachSelf=true -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx768m</argLine>
					<!-- The JVM takes the encoding of file names from the locale -->
					<environmentVariables>
						<LC_ALL>C.UTF-8</LC_ALL>
					</environmentVariables>
				</configuration>
			</plugin>
		</plugins>
	</build>

	<profiles>
		<profile>
			<id>checks</id>
			<build>
				<plugins>
					<plugin>
						<groupId>io.spring.javaformat</groupId>
						<artifactId>spring-javaformat-maven-plugin</artifactId>
						<executions>
							<execution>
								<phase>validate</phase>
								<goals>
									<goal>validate</goal>
								</goals>
							</execution>
						</executions>
					</plugin>
					<plugin>
						<artifactId>maven-compiler-plugin</artifactId>
						<configuration>
							<failOnWarning>true</failOnWarning>
							<compilerArgs>
								<arg>-XDcompilePolicy=simple</arg>
								<arg>--should-stop=ifError=FLOW</arg>
							</compilerArgs>
							<annotationProcessorPaths>
								<path>
									<groupId>com.google.errorprone</groupId>
									<artifactId>error_prone_core</artifactId>
									<version>${error-prone.version}</version>
								</path>
								<path>
									<groupId>com.uber.nullaway</groupId>
									<artifactId>nullaway</artifactId>
									<version>${nullaway.version}</version>
								</path>
							</annotationProcessorPaths>
						</configuration>
						<executions>
							<execution>
								<id>default-compile</id>
								<configuration>
									<compilerArgs combine.children="append">
										<arg>-Xlint:all,-processing</arg>
										<arg>-Werror</arg>
										<arg>-Xplugin:ErrorProne -Xep:NullAway:ERROR -Xep:RequireExplicitNullMarking:ERROR -XepOpt:NullAway:OnlyNullMarked=true -XepOpt:NullAway:CustomContractAnnotations=org.springframework.lang.Contract</arg>
									</compilerArgs>
								</configuration>
							</execution>
							<execution>
								<id>default-testCompile</id>
								<configuration>
									<compilerArgs combine.children="append">
										<arg>-Xplugin:ErrorProne -Xep:NullAway:OFF -Xep:RequireExplicitNullMarking:OFF</arg>
									</compilerArgs>
								</configuration>
							</execution>
						</executions>
					</plugin>
				</plugins>
			</build>
		</profile>
		<profile>
			<!-- Adds the tests that need outside programs -->
			<id>interop</id>
			<properties>
				<excludedGroups/>
			</properties>
		</profile>
	</profiles>
</project>
