<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
	<modelVersion>4.0.0</modelVersion>

	<parent>
		<groupId>io.apachemod</groupId>
		<artifactId>apachemod-parent</artifactId>
		<version>0.1.0-SNAPSHOT</version>
	</parent>

	<artifactId>apachemod-spring-boot-starter</artifactId>
	<description>The one dependency that an application adds</description>

	<dependencies>
		<dependency>
			<groupId>io.apachemod</groupId>
			<artifactId>apachemod-autoconfigure</artifactId>
		</dependency>
		<dependency>
			<groupId>org.springframework.boot</groupId>
			<artifactId>spring-boot-starter-webflux</artifactId>
		</dependency>
		<!-- brotli4j alone brings only the library of the machine that builds -->
		<dependency>
			<groupId>com.aayushatharva.brotli4j</groupId>
			<artifactId>native-linux-x86_64</artifactId>
			<version>${brotli4j.version}</version>
			<scope>runtime</scope>
		</dependency>
		<dependency>
			<groupId>com.aayushatharva.brotli4j</groupId>
			<artifactId>native-linux-aarch64</artifactId>
			<version>${brotli4j.version}</version>
			<scope>runtime</scope>
		</dependency>
		<dependency>
			<groupId>com.aayushatharva.brotli4j</groupId>
			<artifactId>native-osx-x86_64</artifactId>
			<version>${brotli4j.version}</version>
			<scope>runtime</scope>
		</dependency>
		<dependency>
			<groupId>com.aayushatharva.brotli4j</groupId>
			<artifactId>native-osx-aarch64</artifactId>
			<version>${brotli4j.version}</version>
			<scope>runtime</scope>
		</dependency>
		<dependency>
			<groupId>com.aayushatharva.brotli4j</groupId>
			<artifactId>native-windows-x86_64</artifactId>
			<version>${brotli4j-windows.version}</version>
			<scope>runtime</scope>
		</dependency>
		<dependency>
			<groupId>com.aayushatharva.brotli4j</groupId>
			<artifactId>native-windows-aarch64</artifactId>
			<version>${brotli4j-windows.version}</version>
			<scope>runtime</scope>
		</dependency>
	</dependencies>
</project>
