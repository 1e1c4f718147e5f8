"""Instance files: JSON, spreadsheets and the classic text layouts."""
