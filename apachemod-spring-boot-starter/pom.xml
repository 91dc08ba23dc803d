<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
	<modelVersion>4.0.0</modelVersion>

	<parent>
		<groupId>io.apachemod</groupId>
		<artifactId>apachemod-parent</artifactId>
		<version>0.1.0-SNAPSHOT</version>
	</parent>

	<artifactId>apachemod-spring-boot-starter</artifactId>
	<description>The one dependency that a WebFlux application adds</description>

	<dependencies>
		<dependency>
			<groupId>io.apachemod</groupId>
			<artifactId>apachemod-autoconfigure</artifactId>
		</dependency>
		<dependency>
			<groupId>org.springframework.boot</groupId>
			<artifactId>spring-boot-starter-webflux</artifactId>
		</dependency>
	</dependencies>
</project>
